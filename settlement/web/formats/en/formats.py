"""How pages write dates. Django's own mix "Sept. 1" with "June 1", and write "noon"."""

DATE_FORMAT = "M j, Y"
DATETIME_FORMAT = "M j, Y, g:i A"
