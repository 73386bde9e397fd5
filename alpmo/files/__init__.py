"""Files as people save them and as alpmo stores them: text, tables, YAML, JSON and folders."""
