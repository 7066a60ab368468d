"""What an account owes: where its payments go, and what lateness, disputes and deposits cost."""
