//! `System.Linq.Enumerable`. A file holds each family of operators.

mod aggregates;
mod conversions;
mod elements;
mod grouping;
mod ordering;
mod projections;
mod query;
mod sets;
mod slices;

use psjit_core::types::{Library, Members, TypeDef};
pub use query::sequence;

static ENUMERABLE: TypeDef = TypeDef::class("System.Linq.Enumerable").members(members);

pub static LIBRARY: Library = Library::of(&[
    &ENUMERABLE,
    &grouping::IGROUPING,
    &grouping::ILOOKUP,
    &ordering::IORDERED_ENUMERABLE,
]);

fn members(m: &mut Members) {
    aggregates::members(m);
    conversions::members(m);
    elements::members(m);
    grouping::members(m);
    ordering::members(m);
    projections::members(m);
    sets::members(m);
    slices::members(m);
}
