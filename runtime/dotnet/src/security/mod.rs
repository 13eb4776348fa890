//! Hashes, secure random numbers and credentials.

pub mod credential;
pub mod digest;
pub mod hash_algorithm;
mod random_number_generator;
pub mod secure_string;

use psjit_core::types::Library;

pub static LIBRARY: Library = Library::of(&[
    &credential::NETWORK_CREDENTIAL,
    &credential::PS_CREDENTIAL,
    &random_number_generator::PROVIDER,
    &random_number_generator::RANDOM_NUMBER_GENERATOR,
    &secure_string::SECURE_STRING,
]);
