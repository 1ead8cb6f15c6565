"""What a crack-growth case may say."""
