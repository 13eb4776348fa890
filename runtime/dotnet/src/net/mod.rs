//! Addresses, and the escapes of URLs and HTML. Nothing here opens a connection.

pub mod html;
mod percent;
mod reference;
mod uri;
mod uri_builder;
mod web_utility;

use psjit_core::types::Library;

pub static LIBRARY: Library = Library::of(&[
    &uri::HOST_NAME_TYPE,
    &uri::URI,
    &uri::URI_KIND,
    &uri::URI_PARTIAL,
    &uri_builder::URI_BUILDER,
    &web_utility::HTTP_UTILITY,
    &web_utility::WEB_UTILITY,
]);
