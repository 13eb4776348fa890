//! The patterns that this thread has compiled, so that `-match` in a loop compiles once.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hasher};
use std::rc::Rc;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::{Options, ParseError, Regex};
use crate::text::{Text, case};

/// A full cache is emptied, which costs little beside compiling this many patterns.
const CAPACITY: usize = 1024;

thread_local! {
    static CACHE: RefCell<HashTable<Rc<Regex>>> = const { RefCell::new(HashTable::new()) };
}

fn hash(pattern: Text) -> u64 {
    let mut state = FixedState::default().build_hasher();
    case::hash_ignore_case(pattern, &mut state);
    state.finish()
}

impl Regex {
    /// Like [`Regex::new`], but shared with earlier calls for the same pattern and options.
    pub fn cached(pattern: Text, options: Options) -> Result<Rc<Regex>, ParseError> {
        CACHE.with_borrow_mut(|cache| {
            let key = hash(pattern);
            let is_same =
                |regex: &Rc<Regex>| regex.options == options && regex.pattern() == pattern;
            if let Some(regex) = cache.find(key, is_same) {
                return Ok(Rc::clone(regex));
            }
            let regex = Rc::new(Regex::new(pattern, options)?);
            if cache.len() == CAPACITY {
                cache.clear();
            }
            cache.insert_unique(key, Rc::clone(&regex), |regex| hash(regex.pattern()));
            Ok(regex)
        })
    }
}
