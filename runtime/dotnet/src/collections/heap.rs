//! A four-way min-heap. Scripts see the order in which it gives up equal priorities, so every
//! choice between equals here is the one that .NET's `PriorityQueue` makes.

const ARITY: usize = 4;

/// Moves the item at `at` towards the root while it is less than its parent.
#[inline]
pub fn sift_up<T, E>(
    items: &mut [T],
    mut at: usize,
    mut is_less: impl FnMut(&T, &T) -> Result<bool, E>,
) -> Result<(), E> {
    while at > 0 {
        let parent = (at - 1) / ARITY;
        if !is_less(&items[at], &items[parent])? {
            break;
        }
        items.swap(at, parent);
        at = parent;
    }
    Ok(())
}

/// Moves the item at `at` towards the leaves while the first of its least children is less.
#[inline]
pub fn sift_down<T, E>(
    items: &mut [T],
    mut at: usize,
    mut is_less: impl FnMut(&T, &T) -> Result<bool, E>,
) -> Result<(), E> {
    loop {
        let first = at * ARITY + 1;
        if first >= items.len() {
            return Ok(());
        }
        let mut least = first;
        for child in first + 1..items.len().min(first + ARITY) {
            if is_less(&items[child], &items[least])? {
                least = child;
            }
        }
        if !is_less(&items[least], &items[at])? {
            return Ok(());
        }
        items.swap(at, least);
        at = least;
    }
}

/// Makes a heap of items in any order.
pub fn heapify<T, E>(
    items: &mut [T],
    mut is_less: impl FnMut(&T, &T) -> Result<bool, E>,
) -> Result<(), E> {
    let parents = items.len().saturating_sub(1).div_ceil(ARITY);
    (0..parents)
        .rev()
        .try_for_each(|at| sift_down(items, at, &mut is_less))
}
