//! Generated dynamics.
#![no_std]
