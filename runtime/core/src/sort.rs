//! An introspective sort that leaves equal keys where .NET's `Array.Sort` and `List.Sort` leave them.
//!
//! Scripts print that order, so every choice here is observable: the size of a small slice, the pivot,
//! the depth limit, and which operand of a comparison comes first.

use std::cmp::Ordering;

/// Slices up to this length are sorted by insertion.
const SMALL: usize = 16;

/// Sorts `items`, stopping at the first error with the items in some permutation.
///
/// A comparison that contradicts itself gives an arbitrary order, never a panic.
pub fn sort_by<T, E>(
    items: &mut [T],
    mut compare: impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<(), E> {
    let depth = 2 * (usize::BITS - items.len().leading_zeros());
    quicksort(items, depth, &mut compare)
}

fn quicksort<T, E>(
    mut items: &mut [T],
    mut depth: u32,
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<(), E> {
    while items.len() > SMALL {
        if depth == 0 {
            return heapsort(items, compare);
        }
        depth -= 1;
        let pivot = partition(items, compare)?;
        let (below, rest) = items.split_at_mut(pivot);
        quicksort(&mut rest[1..], depth, compare)?;
        items = below;
    }
    match items.len() {
        2 => order_pairs(items, &[(0, 1)], compare),
        3 => order_pairs(items, &[(0, 1), (0, 2), (1, 2)], compare),
        _ => insertion_sort(items, compare),
    }
}

fn order_pairs<T, E>(
    items: &mut [T],
    pairs: &[(usize, usize)],
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<(), E> {
    for &(first, second) in pairs {
        if compare(&items[first], &items[second])?.is_gt() {
            items.swap(first, second);
        }
    }
    Ok(())
}

/// Splits around the median of the first, middle and last items, and returns where that ends up.
fn partition<T, E>(
    items: &mut [T],
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<usize, E> {
    let last = items.len() - 1;
    let middle = last / 2;
    order_pairs(items, &[(0, middle), (0, last), (middle, last)], compare)?;
    let pivot = last - 1;
    items.swap(middle, pivot);
    let (mut left, mut right) = (0, pivot);
    while left < right {
        left += 1;
        while left < pivot && compare(&items[left], &items[pivot])?.is_lt() {
            left += 1;
        }
        right -= 1;
        while right > 0 && compare(&items[pivot], &items[right])?.is_lt() {
            right -= 1;
        }
        if left < right {
            items.swap(left, right);
        }
    }
    items.swap(left, pivot);
    Ok(left)
}

fn insertion_sort<T, E>(
    items: &mut [T],
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<(), E> {
    for next in 1..items.len() {
        let mut place = next;
        while place > 0 && compare(&items[place], &items[place - 1])?.is_lt() {
            items.swap(place, place - 1);
            place -= 1;
        }
    }
    Ok(())
}

fn heapsort<T, E>(
    items: &mut [T],
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<(), E> {
    for parent in (0..items.len() / 2).rev() {
        sift_down(items, parent, compare)?;
    }
    for end in (1..items.len()).rev() {
        items.swap(0, end);
        sift_down(&mut items[..end], 0, compare)?;
    }
    Ok(())
}

fn sift_down<T, E>(
    heap: &mut [T],
    mut parent: usize,
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering, E>,
) -> Result<(), E> {
    while parent < heap.len() / 2 {
        let mut child = 2 * parent + 1;
        if child + 1 < heap.len() && compare(&heap[child], &heap[child + 1])?.is_lt() {
            child += 1;
        }
        if compare(&heap[parent], &heap[child])?.is_ge() {
            break;
        }
        heap.swap(parent, child);
        parent = child;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_at_every_length_and_depth() {
        for (length, depth) in (0..200).zip([0, 1, 20].into_iter().cycle()) {
            let mut items: Vec<u32> = (0..length).map(|n| n * 7919 % 31).collect();
            quicksort(&mut items, depth, &mut |a, b| Ok::<_, ()>(a.cmp(b))).unwrap();
            assert!(items.is_sorted());
        }
    }

    #[test]
    fn seventeen_equal_keys_are_mirrored() {
        let mut items: Vec<u32> = (0..17).collect();
        sort_by(&mut items, |_, _| Ok::<_, ()>(Ordering::Equal)).unwrap();
        assert_eq!(
            items,
            [0, 14, 13, 12, 11, 10, 9, 15, 8, 6, 5, 4, 3, 2, 1, 7, 16]
        );
    }

    #[test]
    fn ties_fall_as_recorded_from_pwsh() {
        let mut items: Vec<u32> = (1..=20).collect();
        sort_by(&mut items, |a, b| Ok::<_, ()>((a % 3).cmp(&(b % 3)))).unwrap();
        assert_eq!(
            items,
            [
                18, 3, 15, 6, 12, 9, 1, 16, 13, 10, 7, 4, 19, 11, 8, 14, 5, 17, 2, 20
            ]
        );
    }

    #[test]
    fn bad_comparisons_do_not_panic() {
        let mut items = [0; 99];
        assert_eq!(
            sort_by(&mut items, |_, _| Ok::<_, ()>(Ordering::Less)),
            Ok(())
        );
        assert_eq!(sort_by(&mut items, |_, _| Err("stop")), Err("stop"));
    }
}
