"""What every layer shares: errors, notices, input checks and dates."""

import time

#: The library was read after this. A source that changed later may not be the code that runs.
LOADED_AT = time.time()
