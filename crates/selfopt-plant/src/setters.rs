//! Methods that set the field of their name.

macro_rules! setters {
    ($($field:ident: $type:ty),+) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
        pub fn $field(mut self, value: $type) -> Self {
            self.$field = value.into();
            self
        }
    )+};
}

macro_rules! list_setters {
    ($($field:ident: $type:ty),+) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
        pub fn $field(mut self, items: impl IntoIterator<Item = impl Into<$type>>) -> Self {
            self.$field = items.into_iter().map(Into::into).collect();
            self
        }
    )+};
}
