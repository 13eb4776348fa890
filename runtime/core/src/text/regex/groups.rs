//! The names and numbers of a pattern's groups.

/// A pattern's groups in the order of their numbers, starting with the whole match.
///
/// Everything else refers to a group by its *index* here. That is also its number, unless the pattern
/// leaves gaps, as `(?<5>x)` does.
#[derive(Debug)]
pub struct Groups(Vec<Group>);

#[derive(Debug)]
struct Group {
    number: u32,
    name: String,
    is_named: bool,
}

/// How a pattern or a replacement refers to a group.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum GroupKey {
    Number(u32),
    Name(String),
}

impl Groups {
    /// Named groups take the lowest numbers that are left over, in order of first appearance.
    pub(super) fn new(declared: Vec<GroupKey>) -> Groups {
        let mut groups = Groups(Vec::new());
        groups.add(0, None);
        for key in &declared {
            if let GroupKey::Number(number) = *key {
                groups.add(number, None);
            }
        }
        let mut number = 1;
        for key in declared {
            if let GroupKey::Name(name) = key
                && groups.index_of_name(&name).is_none()
            {
                while groups.index_of_number(number).is_some() {
                    number += 1;
                }
                groups.add(number, Some(name));
            }
        }
        groups
    }

    fn add(&mut self, number: u32, name: Option<String>) {
        if let Err(index) = self.0.binary_search_by_key(&number, |group| group.number) {
            let is_named = name.is_some();
            let name = name.unwrap_or_else(|| number.to_string());
            self.0.insert(
                index,
                Group {
                    number,
                    name,
                    is_named,
                },
            );
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn number(&self, index: usize) -> u32 {
        self.0[index].number
    }

    /// The group's name, or else its number in digits.
    pub fn name(&self, index: usize) -> &str {
        &self.0[index].name
    }

    pub fn is_named(&self, index: usize) -> bool {
        self.0[index].is_named
    }

    pub fn index_of_number(&self, number: u32) -> Option<usize> {
        self.0
            .binary_search_by_key(&number, |group| group.number)
            .ok()
    }

    /// Names are case-sensitive.
    pub fn index_of_name(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|group| group.name == name)
    }

    pub(super) fn index_of(&self, key: &GroupKey) -> Option<usize> {
        match key {
            GroupKey::Number(number) => self.index_of_number(*number),
            GroupKey::Name(name) => self.index_of_name(name),
        }
    }
}
