"""What looks joined in the drawing, and is not."""
