"""Turn executed chapters into the pages of the site, with Sphinx."""
