"""Who is billed: carriers, their accounts and what each has reported or agreed."""
