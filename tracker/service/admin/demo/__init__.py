"""Generated businesses to try the product on."""
