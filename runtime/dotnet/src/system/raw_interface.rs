//! `$Host.UI.RawUI`: the cursor, colours and keys of [`CONSOLE`], under the host's names.

use psjit_core::error::{Result, Unwind};
use psjit_core::types::{self, Members, TypeDef};
use psjit_core::value::{Object, Value};
use psjit_core::{convert, members};

use super::console::CONSOLE;
use super::keyboard;

pub static COORDINATES: TypeDef =
    TypeDef::structure("System.Management.Automation.Host.Coordinates")
        .fields(&["X: Int32 settable", "Y: Int32 settable"])
        .members(|m| {
            m.constructor(
                "new(); new(Int32, Int32)",
                |x: Option<i32>, y: Option<i32>| coordinates((x.unwrap_or(0), y.unwrap_or(0))),
            );
            m.method("ToString(): String", |this: &Object| {
                let [x, y] = [0, 1].map(|slot| this.get(slot).as_i32().unwrap_or(0));
                format!("{x},{y}")
            });
        });
pub static READ_KEY_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.Host.ReadKeyOptions",
    "AllowCtrlC=1 NoEcho=2 IncludeKeyDown=4 IncludeKeyUp=8",
)
.flags();
pub static KEY_INFO: TypeDef = TypeDef::structure("System.Management.Automation.Host.KeyInfo")
    .fields(&[
        "VirtualKeyCode: Int32",
        "Character: Char",
        "KeyDown: Boolean",
    ]);

const NO_ECHO: i32 = 2;

fn coordinates((x, y): (i32, i32)) -> Object {
    Object::new(COORDINATES.ty().shape(), [x.into(), y.into()])
}

fn console(method: &str, arguments: &[Value]) -> Result<Value> {
    members::call_static(CONSOLE.ty(), method, arguments)
}

pub fn members(m: &mut Members) {
    let position = "CursorPosition: Management.Automation.Host.Coordinates";
    m.property(position, |_: &Value| {
        keyboard::cursor_position().map(coordinates)
    });
    m.setter(position, |_: &Value, place: &Object| {
        console("SetCursorPosition", &[place.get(0), place.get(1)]).map(drop)
    });
    m.property(
        "WindowPosition: Management.Automation.Host.Coordinates",
        |_: &Value| coordinates((0, 0)),
    );
    for (signature, get, set) in [
        (
            "ForegroundColor: ConsoleColor",
            "get_ForegroundColor",
            "set_ForegroundColor",
        ),
        (
            "BackgroundColor: ConsoleColor",
            "get_BackgroundColor",
            "set_BackgroundColor",
        ),
    ] {
        m.property(signature, move |_: &Value| console(get, &[]));
        m.setter(signature, move |_: &Value, color: Value| {
            console(set, &[color]).map(drop)
        });
    }
    m.property("KeyAvailable: Boolean", |_: &Value| {
        keyboard::is_key_available()
    });
    m.method("FlushInputBuffer(): Void", |_: &Value| {
        keyboard::discard_keys()
    });
    m.method(
        "ReadKey(): Object; ReadKey(ReadKeyOptions): Object",
        |_: &Value, options: Option<i32>| {
            let key = keyboard::read_key(options.map(|options| options & NO_ECHO != 0))?;
            let code = convert::to(&key.get(1), types::INT32.ty())?;
            Ok::<_, Unwind>(Object::new(
                KEY_INFO.ty().shape(),
                [code, key.get(0), true.into()],
            ))
        },
    );
}
