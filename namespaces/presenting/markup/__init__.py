"""Turn what people write into safe HTML: Markdown, plain text, and diagrams of their grammars."""
