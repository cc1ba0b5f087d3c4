//! A vector whose clones can share its items until one of them changes.

use std::ops::Deref;
use std::sync::Arc;

#[derive(Clone)]
pub enum Shareable<T> {
    Own(Vec<T>),
    Shared(Arc<[T]>),
}

impl<T: Clone> Shareable<T> {
    pub fn share(&mut self) {
        *self = Self::Shared(Arc::from(&**self));
    }

    #[inline]
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        if let Self::Shared(items) = self {
            *self = Self::Own(items.to_vec());
        }
        let Self::Own(items) = self else { unreachable!("it has just become its own") };
        items
    }
}

impl<T> Deref for Shareable<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Own(items) => items,
            Self::Shared(items) => items,
        }
    }
}
