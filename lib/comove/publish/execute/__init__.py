"""Execute chapters with papermill, and reuse those that have not changed."""
