//! Reading and writing users' files, shared by both commands.
