//! `.pal` files.
