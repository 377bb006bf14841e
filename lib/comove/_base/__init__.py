"""What every layer shares: errors, notices, input checks and dates."""

import time

#: When the import began. A source file that changed later may differ from the code in memory.
LOADED_AT = time.time()
