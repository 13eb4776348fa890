//! The typed mid-level IR of psjit.

pub mod types;

/// A place at which a body can be started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Call,
    Defaults,
    DynamicParam,
    Begin,
    Process,
    End,
    Clean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Automatic {
    Item,
    This,
    Args,
    Input,
    PsBoundParameters,
    MyInvocation,
    PsCmdlet,
}
