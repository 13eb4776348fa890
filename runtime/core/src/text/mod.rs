//! Text algorithms that know no values: formats, patterns and culture order.
