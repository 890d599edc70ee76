"""Files and in-memory tables. Every reader makes `Table`s; `validate` makes an instance of them."""
