//! The PowerShell lexer, parser and diagnostics of psjit.
