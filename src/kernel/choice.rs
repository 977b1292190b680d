//! Options whose values are a few words.

/// Declares the values of one option, the default first.
macro_rules! choice {
    ($type:ident { $default:ident = $default_name:literal $(, $value:ident = $name:literal)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display)]
        pub enum $type {
            #[default]
            #[strum(to_string = $default_name)]
            $default,
            $(#[strum(to_string = $name)] $value),*
        }

        impl $type {
            pub const ALL: &[$type] = &[$type::$default $(, $type::$value)*];
            pub const NAMES: &[&str] = &[$default_name $(, $name)*];
        }
    };
}

pub(crate) use choice;
