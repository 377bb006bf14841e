"""Out-of-sample evaluation from rolling forecast origins."""
