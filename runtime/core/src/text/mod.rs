//! Text algorithms that know no values: formats, patterns and culture order.

mod view;

pub use view::{Text, TextBuf};
