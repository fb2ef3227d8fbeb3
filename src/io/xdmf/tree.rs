//! An XDMF document as a tree, since its grids refer to each other.

use crate::Result;
use crate::io::input::{Allowance, text};
use crate::io::scanner::line_number;
use crate::io::xml::{Item, Xml};
use std::borrow::Cow;

const MAX_ENTITIES: usize = 1000;

#[derive(Default)]
pub(super) struct XmlElement<'a> {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<XmlElement<'a>>,
    pub text: Cow<'a, [u8]>,
    /// The file up to the end of the opening tag.
    before: &'a [u8],
}

impl<'a> XmlElement<'a> {
    /// A node without a name, whose child is the root.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Xml::run(bytes, |xml| Self::default().filled(xml, bytes))
    }

    /// [`Xml`] bounds the depth of the recursion.
    fn filled(mut self, xml: &mut Xml<'a>, bytes: &'a [u8]) -> Result<Self> {
        loop {
            match xml.next()? {
                Some(Item::Open(element)) => {
                    let pair = |(name, value): (&[u8], Cow<[u8]>)| (text(name), text(value.trim_ascii()));
                    let child = Self {
                        name: text(element.name()),
                        attributes: element
                            .attributes()
                            .map(|entry| entry.map(pair))
                            .collect::<Result<_>>()?,
                        before: &bytes[..bytes.len() - xml.rest().len()],
                        ..Self::default()
                    };
                    self.children.push(child.filled(xml, bytes)?);
                }
                Some(Item::Text(text)) if self.text.is_empty() => self.text = text,
                Some(Item::Text(text)) => self.text.to_mut().extend(b" ".iter().chain(&*text)),
                Some(Item::Close) | None => return Ok(self),
            }
        }
    }

    /// The value of the first of these attributes that it has. XDMF 2 and 3 differ in their names.
    pub fn get(&self, names: &[&str]) -> Option<&str> {
        let find = |name: &&str| self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        names.iter().find_map(find).map(|(_, value)| value.as_str())
    }

    pub fn is(&self, names: &[&str], value: &str) -> bool {
        self.get(names).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The child of this name, unless it only refers to one elsewhere.
    pub fn own(&self, name: &str) -> Option<&Self> {
        self.all(name).find(|child| child.get(&["Reference"]).is_none())
    }

    /// Whether both list the same arrays, letter by letter.
    pub fn has_same_data(&self, other: &Self) -> bool {
        let is_same = |(own, other): (&Self, &Self)| {
            let agree = |name: &str| own.get(&[name]) == other.get(&[name]);
            own.text == other.text
                && ["Reference", "xpointer", "Seek"].into_iter().all(agree)
                && own.has_same_data(other)
        };
        self.data_items().count() == other.data_items().count()
            && self.data_items().zip(other.data_items()).all(is_same)
    }

    /// Its arrays, and what includes one from elsewhere.
    pub fn data_items(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.name == "DataItem" || child.name == "include")
    }

    /// Puts this element's line in front of a reader's error.
    pub fn run<T>(&self, reader: impl FnOnce() -> Result<T>) -> Result<T> {
        reader().map_err(|error| {
            let line = line_number(self.before, self.before.len());
            error.within(format_args!("line {line}, <{}>", self.name))
        })
    }
}

/// The document with the values of its `<!ENTITY name "value">` in place. PETSc names its HDF5 file so.
pub(super) fn with_entities(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let prologue = &bytes[..memchr::memmem::find(bytes, b"<Xdmf").unwrap_or(0)];
    let declared = |start: usize| {
        let rest = prologue[start..].strip_prefix(b"<!ENTITY")?.trim_ascii_start();
        let (name, rest) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace)?);
        let (quote, rest) = rest.trim_ascii_start().split_first().filter(|split| b"\"'".contains(split.0))?;
        Some((name, &rest[..memchr::memchr(*quote, rest)?]))
    };
    let starts = memchr::memmem::find_iter(prologue, b"<!ENTITY").take(MAX_ENTITIES);
    let entities: Vec<(&[u8], &[u8])> = starts.filter_map(declared).collect();
    if entities.is_empty() {
        return Ok(bytes.into());
    }
    let (mut expanded, mut allowance) = (Vec::new(), Allowance::of(bytes));
    let mut pieces = bytes.split(|&byte| byte == b'&');
    expanded.extend(pieces.next().unwrap_or_default());
    for piece in pieces {
        let known = entities
            .iter()
            .find_map(|&(name, value)| Some((value, piece.strip_prefix(name)?.strip_prefix(b";")?)));
        let (start, rest) = known.unwrap_or((b"&", piece));
        allowance.spend(start.len() as u64)?;
        expanded.extend(start.iter().chain(rest));
    }
    Ok(expanded.into())
}
