"""One module per page. Each has `page(data, pictures)`, which measures and returns Markdown."""
