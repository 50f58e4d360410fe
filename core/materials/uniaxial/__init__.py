"""Laws for bars and fibres alone."""
