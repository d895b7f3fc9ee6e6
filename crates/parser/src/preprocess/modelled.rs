//! The predefined macros and the standard headers, which are built in.

use std::rc::Rc;

use smol_str::SmolStr;

use super::macros::{Builtin, Macro};
use super::{Config, DataModel};

macro_rules! headers {
    ($($name:literal)*) => {
        pub(super) const HEADERS: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../../include/", $name)))),*];
    };
}

headers! {
    "alloca.h" "assert.h" "complex.h" "ctype.h" "errno.h" "fcntl.h" "float.h" "inttypes.h"
    "iso646.h" "limits.h" "locale.h" "malloc.h" "math.h" "memory.h" "pthread.h" "setjmp.h"
    "signal.h" "stdalign.h" "stdarg.h" "stdbool.h" "stddef.h" "stdint.h" "stdio.h" "stdlib.h"
    "stdnoreturn.h" "string.h" "strings.h" "sys/param.h" "sys/stat.h" "sys/time.h" "sys/types.h"
    "time.h" "uchar.h" "unistd.h" "wchar.h" "wctype.h"
}

pub(super) fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// The directives that are read before the main file.
pub(super) fn predefined(config: Config<'_>) -> String {
    let mut text = String::from(include_str!("../../include/predefined/common.h"));
    text += match config.data_model {
        DataModel::Lp64 => include_str!("../../include/predefined/lp64.h"),
        DataModel::Ilp32 => include_str!("../../include/predefined/ilp32.h"),
    };
    for define in config.defines {
        let define = define.split(['\n', '\r']).next().unwrap_or_default();
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        // The empty line ends the directive even if the value ends in a backslash.
        text += &format!("#define {name} {value}\n\n");
    }
    text
}

pub(super) fn builtin_macros() -> impl Iterator<Item = (SmolStr, Rc<Macro>)> {
    [
        ("__LINE__", Builtin::Line),
        ("__FILE__", Builtin::File),
        ("__COUNTER__", Builtin::Counter),
        ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
        ("__has_include", Builtin::Query),
        ("__has_include_next", Builtin::Query),
        ("__has_attribute", Builtin::Query),
        ("__has_c_attribute", Builtin::Query),
        ("__has_builtin", Builtin::Query),
    ]
    .into_iter()
    .map(|(name, builtin)| (name.into(), Rc::new(Macro::builtin(builtin))))
}
