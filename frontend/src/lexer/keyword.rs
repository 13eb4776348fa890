//! Keywords. None is reserved: a word is a keyword only where the grammar looks for one.

use super::Lexer;
use super::characters::{ends_word, first, prefix};

macro_rules! keywords {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($name),* }

        const KEYWORDS: &[(&str, Keyword)] = &[$((stringify!($name), Keyword::$name)),*];
    };
}

keywords! {
    Base Begin Break Catch Class Clean Configuration Continue Data Define Do DynamicParam Else
    ElseIf End Enum Exit Filter Finally For ForEach From Function Hidden If In Param Process Return
    Static Switch Throw Trap Try Until Using Var While Workflow
}

impl Keyword {
    /// `if-ready` and `exit.ps1` are commands, but a few keywords can touch what follows them.
    fn can_precede(self, next: char) -> bool {
        match self {
            Self::Catch | Self::Trap | Self::Hidden | Self::Static if next == '[' => true,
            Self::In | Self::Hidden | Self::Static if matches!(next, '$' | '@') => true,
            _ => ends_word(next),
        }
    }
}

impl Lexer<'_> {
    pub fn peek_keyword(&mut self) -> Option<Keyword> {
        if !self.peek().is_ascii_alphabetic() {
            return None;
        }
        let word = prefix(self.rest, |c| c.is_ascii_alphabetic());
        let &(_, keyword) = KEYWORDS
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))?;
        keyword
            .can_precede(first(&self.rest[word.len()..]))
            .then_some(keyword)
    }

    /// Takes the keyword that [`Lexer::peek_keyword`] found.
    pub fn take_keyword(&mut self) {
        self.take_while(|c| c.is_ascii_alphabetic());
    }

    /// Takes `keyword` if it comes next, on this line or a later one. Otherwise the line break
    /// stays, since it ends a statement.
    pub fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        let checkpoint = self.checkpoint();
        self.skip_newlines();
        let found = self.peek_keyword() == Some(keyword);
        if found {
            self.take_keyword();
        } else {
            self.rewind(checkpoint);
        }
        found
    }
}
