//! Switches for the stages of a job, so that a benchmark can measure what each one gains.

/// Declares a struct `Parameters` with these boolean fields, which are all on by default.
macro_rules! switches {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub struct Parameters {
            $($(#[$doc])* pub $name: bool,)*
        }

        impl Parameters {
            pub const NAMES: &[&str] = &[$(stringify!($name)),*];

            /// Everything is on, except what `off` names.
            pub fn without(off: &[String]) -> $crate::Result<Self> {
                if let Some(name) = off.iter().find(|name| !Self::NAMES.contains(&name.as_str())) {
                    return Err($crate::Error::input(format!("no stage is called {name}")));
                }
                Ok(Self { $($name: !off.iter().any(|name| name == stringify!($name)),)* })
            }
        }

        impl Default for Parameters {
            fn default() -> Self {
                Self { $($name: true,)* }
            }
        }
    };
}

pub(crate) use switches;
