//! What a native program needs because our headers declare more than the system's library has.

/// C source for the system's compiler. Link it with [`LINK_FLAG`].
pub const SOURCE: &str = include_str!("support.c");

/// Sends the program's calls of `system` through the support file.
pub const LINK_FLAG: &str = "-Wl,--wrap=system";

/// Whether a program that imports this name needs the support file.
pub fn defines(name: &str) -> bool {
    const NAMES: &str = "clreol clrscr cprintf delay getch getche gets gotoxy itoa kbhit putch \
        strcmpi stricmp strlwr strrev strupr system textbackground textcolor";
    NAMES.split(' ').any(|defined| defined == name)
}
