"""What the POBLRM and the POCRM share: each fits one curve along an ordering, from a skeleton."""
