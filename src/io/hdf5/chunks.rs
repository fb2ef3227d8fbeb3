//! Chunked datasets that could grow, but only so far.
//!
//! HDF5 numbers their chunks within the maximal shape. hdf5-reader 0.13 takes the present shape for it, and so
//! misplaces them without an error: `wide-chunks.mat` among the fixtures is such a case.

use super::decoded;
use crate::Result;
use crate::error::refuse;
use crate::io::input::Allowance;
use hdf5_reader::chunk_index::collect_implicit_chunk_entries;
use hdf5_reader::filters::apply_pipeline_with_limit;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::{Dataset, Hdf5File};

/// The bytes of such a dataset, with the last index running fastest. None for any other.
pub(super) fn read_if_misplaced(
    file: &Hdf5File,
    dataset: &Dataset,
    allowance: &mut Allowance,
) -> Result<Option<Vec<u8>>> {
    let shape = dataset.shape();
    let Some(widest) = dataset.max_dims().filter(|&widest| widest != shape && !shape.contains(&0)) else {
        return Ok(None);
    };
    let header = decoded(|| file.get_or_parse_header(dataset.address()))?;
    let (mut layout, mut filters) = (None, &[][..]);
    for message in &header.messages {
        match message {
            HdfMessage::DataLayout(found) => layout = Some(&found.layout),
            HdfMessage::FilterPipeline(found) => filters = &found.filters,
            _ => {}
        }
    }
    let Some(&DataLayout::Chunked {
        address,
        dims: ref sides,
        chunk_indexing: Some(ref index @ (ChunkIndexing::FixedArray { .. } | ChunkIndexing::Implicit)),
        ..
    }) = layout
    else {
        return Ok(None);
    };
    // The size of a value follows the sides.
    let sides = &sides[..sides.len().min(shape.len())];
    let chunk: Vec<u64> = sides.iter().map(|&side| side.into()).collect();
    if chunk.len() != shape.len() || widest.len() != shape.len() || chunk.contains(&0) {
        refuse!("the chunks of a dataset do not fit its shape: the file is damaged");
    }
    let size = decoded(|| dataset.raw_element_size())?;
    let chunk_bytes = chunk.iter().fold(size as u64, |bytes, &side| bytes.saturating_mul(side));
    let (storage, widths) = (file.storage(), file.superblock());
    // An address of all ones says that nothing was written.
    if address.trailing_ones() >= 8 * u32::from(widths.offset_size) {
        return Ok(None);
    }
    let last: Vec<u64> = shape.iter().zip(&chunk).map(|(side, chunk)| (side - 1) / chunk).collect();
    let first = vec![0; shape.len()];
    let bounds = Some((&first[..], &last[..]));
    let entries = decoded(|| match index {
        ChunkIndexing::Implicit => {
            collect_implicit_chunk_entries(address, widest, sides, size, bounds, storage.len())
        }
        _ => {
            let (offset, length) = (widths.offset_size, widths.length_size);
            collect_fixed_array_chunk_entries_storage(storage, address, offset, length, widest, sides, bounds)
        }
    })?;
    let fill = dataset.fill_value().and_then(|fill| fill.value.clone()).filter(|fill| fill.len() == size);
    let mut bytes = fill.unwrap_or(vec![0; size]).repeat(shape.iter().product::<u64>() as usize);
    for entry in entries {
        allowance.spend(chunk_bytes)?;
        let length = chunk_bytes as usize;
        let values = decoded(|| {
            let stored = if entry.size > 0 { entry.size as usize } else { length };
            let stored = storage.read_range(entry.address, stored)?;
            apply_pipeline_with_limit(
                stored.as_ref(),
                filters,
                entry.filter_mask,
                size,
                None,
                Some(length + 1),
            )
        })?;
        if values.len() != length {
            refuse!("a chunk of a dataset has the wrong length: the file is damaged");
        }
        for (within, value) in (0..).zip(values.chunks(size)) {
            if let Some(place) = place(within, &entry.offsets, &chunk, shape) {
                bytes[place * size..][..size].copy_from_slice(value);
            }
        }
    }
    Ok(Some(bytes))
}

/// The place in the dataset of a value `within` the chunk that begins at `start`, unless it lies past the edge.
fn place(mut within: u64, start: &[u64], chunk: &[u64], shape: &[u64]) -> Option<usize> {
    let (mut place, mut stride) = (0, 1);
    for axis in (0..shape.len()).rev() {
        let index = Some(start[axis] + within % chunk[axis]).filter(|&index| index < shape[axis])?;
        (place, stride, within) = (place + index * stride, stride * shape[axis], within / chunk[axis]);
    }
    Some(place as usize)
}
