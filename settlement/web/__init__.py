"""What the staff site, the portal and the API share."""
