"""One reader for tables as people, spreadsheets and programs write them."""
