//! What the file system records about an entry: its attributes, permissions and times.

use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use psjit_core::error::Result;
use psjit_core::text::time::{DateTime, DateTimeKind};
use psjit_core::types::TypeDef;

use super::failure::AtPath;
use super::path;

pub static FILE_ATTRIBUTES: TypeDef = TypeDef::enumeration(
    "System.IO.FileAttributes",
    "None=0 ReadOnly=1 Hidden=2 System=4 Directory=16 Archive=32 Device=64 Normal=128 Temporary=256 \
     SparseFile=512 ReparsePoint=1024 Compressed=2048 Offline=4096 NotContentIndexed=8192 Encrypted=16384",
)
.flags();

pub static UNIX_FILE_MODE: TypeDef = TypeDef::enumeration(
    "System.IO.UnixFileMode",
    "None=0 OtherExecute=1 OtherWrite=2 OtherRead=4 GroupExecute=8 GroupWrite=16 GroupRead=32 \
     UserExecute=64 UserWrite=128 UserRead=256 StickyBit=512 SetGroup=1024 SetUser=2048",
)
.flags();

pub const READ_ONLY: i64 = 1;
pub const HIDDEN: i64 = 2;
pub const SYSTEM: i64 = 4;
pub const DIRECTORY: i64 = 16;
const NORMAL: i64 = 128;
const REPARSE_POINT: i64 = 1024;

const NANOSECONDS_PER_TICK: u32 = 100;
const TICKS_PER_SECOND: u64 = 10_000_000;

/// The entry's `FileAttributes`.
pub fn attributes(path: &str) -> io::Result<i64> {
    let own = fs::symlink_metadata(path)?;
    let is_directory =
        own.is_dir() || own.is_symlink() && fs::metadata(path).is_ok_and(|target| target.is_dir());
    let flags = [
        (READ_ONLY, own.permissions().readonly()),
        (HIDDEN, path::file_name(path).starts_with('.')),
        (DIRECTORY, is_directory),
        (REPARSE_POINT, own.is_symlink()),
    ];
    let bits = flags
        .iter()
        .filter(|(_, is_set)| *is_set)
        .map(|(bit, _)| bit)
        .sum();
    Ok(if bits == 0 { NORMAL } else { bits })
}

/// Of all the attributes, Linux can change only `ReadOnly`.
pub fn set_attributes(path: &str, attributes: i64) -> Result<()> {
    let mode = fs::metadata(path).at_file(path)?.permissions().mode();
    set_mode(
        path,
        if attributes & READ_ONLY == 0 {
            mode | 0o200
        } else {
            mode & !0o222
        },
    )
}

pub fn set_mode(path: &str, mode: u32) -> Result<()> {
    fs::set_permissions(path, Permissions::from_mode(mode)).at_file(path)
}

pub fn to_date(time: SystemTime) -> DateTime {
    let ticks = |span: Duration| (span.as_nanos() / u128::from(NANOSECONDS_PER_TICK)) as i64;
    let since = time
        .duration_since(UNIX_EPOCH)
        .map_or_else(|before| -ticks(before.duration()), ticks);
    DateTime::UNIX_EPOCH
        .add_ticks(since)
        .unwrap_or(DateTime::MAX)
}

fn from_date(utc: DateTime) -> SystemTime {
    let since = utc.since(DateTime::UNIX_EPOCH).ticks();
    let ticks = since.unsigned_abs();
    let span = Duration::new(
        ticks / TICKS_PER_SECOND,
        (ticks % TICKS_PER_SECOND) as u32 * NANOSECONDS_PER_TICK,
    );
    if since < 0 {
        UNIX_EPOCH - span
    } else {
        UNIX_EPOCH + span
    }
}

#[derive(Clone, Copy)]
enum Event {
    Creation,
    Access,
    Write,
}

/// One of an entry's times, in one zone, with the signatures that reach it.
#[derive(Clone, Copy)]
pub struct Timestamp {
    event: Event,
    kind: DateTimeKind,
    pub property: &'static str,
    pub getter: &'static str,
    pub setter: &'static str,
}

macro_rules! timestamps {
    ($($name:literal $event:ident $kind:ident;)*) => {
        pub const TIMESTAMPS: &[Timestamp] = &[$(Timestamp {
            event: Event::$event,
            kind: DateTimeKind::$kind,
            property: concat!($name, ": DateTime"),
            getter: concat!("Get", $name, "(String): DateTime"),
            setter: concat!("Set", $name, "(String, DateTime): Void"),
        }),*];
    };
}

timestamps! {
    "CreationTime" Creation Local;
    "CreationTimeUtc" Creation Utc;
    "LastAccessTime" Access Local;
    "LastAccessTimeUtc" Access Utc;
    "LastWriteTime" Write Local;
    "LastWriteTimeUtc" Write Utc;
}

impl Timestamp {
    /// What does not exist dates from the start of 1601.
    pub fn get(self, status: Option<&Metadata>) -> DateTime {
        let time = status.and_then(|status| {
            let written = status.modified().ok()?;
            Some(match self.event {
                Event::Creation => status
                    .created()
                    .map_or(written, |created| created.min(written)),
                Event::Access => status.accessed().ok()?,
                Event::Write => written,
            })
        });
        let never = || {
            DateTime::from_date(1601, 1, 1)
                .unwrap_or_default()
                .with_kind(DateTimeKind::Utc)
        };
        let utc = time.map_or_else(never, to_date);
        if self.kind == DateTimeKind::Utc {
            utc
        } else {
            utc.to_local()
        }
    }

    /// Linux cannot set the time of creation, so that sets the time of writing, as in .NET.
    pub fn set(self, path: &str, date: DateTime) -> Result<()> {
        let date = if date.kind() == DateTimeKind::Unspecified {
            date.with_kind(self.kind)
        } else {
            date
        };
        let time = from_date(date.to_universal());
        let times = match self.event {
            Event::Access => FileTimes::new().set_accessed(time),
            Event::Creation | Event::Write => FileTimes::new().set_modified(time),
        };
        File::open(path)
            .and_then(|file| file.set_times(times))
            .at_file(path)
    }
}

/// As `ls -l` writes it, such as `drwxr-xr-x`.
pub fn mode_string(status: &Metadata) -> String {
    let mode = status.permissions().mode();
    let kind = b"?pc?d?b?-?l?s???"[(mode >> 12 & 15) as usize];
    let letters = "rwxrwxrwx"
        .chars()
        .zip((0..9).rev())
        .map(|(letter, bit)| if mode >> bit & 1 == 0 { '-' } else { letter });
    let mut text: Vec<char> = std::iter::once(kind.into()).chain(letters).collect();
    for (bit, index, letter) in [(0o4000, 3, 's'), (0o2000, 6, 's'), (0o1000, 9, 't')] {
        if mode & bit != 0 {
            text[index] = if text[index] == 'x' {
                letter
            } else {
                letter.to_ascii_uppercase()
            };
        }
    }
    text.into_iter().collect()
}

/// The name that `/etc/passwd` or `/etc/group` has for an id.
pub fn account_name(database: &str, id: u32) -> String {
    let (accounts, id) = (
        fs::read_to_string(database).unwrap_or_default(),
        id.to_string(),
    );
    let account = accounts
        .lines()
        .find(|line| line.split(':').nth(2) == Some(&id));
    account
        .and_then(|line| line.split(':').next())
        .unwrap_or(&id)
        .to_owned()
}

/// The size of the file system that holds a path, and how much of it is free, in bytes.
pub fn space(path: &str) -> Option<(i64, i64)> {
    let system = rustix::fs::statvfs(path).ok()?;
    let bytes = |blocks: u64| blocks.saturating_mul(system.f_frsize) as i64;
    Some((bytes(system.f_blocks), bytes(system.f_bavail)))
}
