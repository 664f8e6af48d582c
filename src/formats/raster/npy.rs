//! NumPy's `.npy` files.

use std::io::{self, Write};

use npyz::{DType, Deserialize, NpyFile, Order, TypeChar, WriteOptions, WriterBuilder};

use super::{Raster, cells_in};

pub fn read(bytes: &[u8]) -> Result<Raster, String> {
    // The reader would take as much memory as the header says that it needs.
    let header_length = bytes.get(8..12).filter(|_| bytes[6] > 1).map(|length| length[2..] != [0, 0]);
    if header_length == Some(true) {
        return Err("its header is too long".into());
    }
    let file = NpyFile::new(bytes).map_err(|error| format!("its header is damaged: {error}"))?;
    let size: Vec<usize> =
        file.shape().iter().map(|side| usize::try_from(*side).unwrap_or(usize::MAX)).collect();
    let cells = cells_in(&size)?;
    let (order, strides) = (file.order(), file.strides().to_vec());
    let DType::Plain(kind) = file.dtype() else { return Err("it holds records, and not numbers".into()) };
    if kind.num_bytes().is_some_and(|each| each.saturating_mul(cells) > bytes.len()) {
        return Err("it ends before its last number".into());
    }
    let numbers = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => numbers(file, |number: f64| number),
        (TypeChar::Float, 4) => numbers(file, |number: f32| number.into()),
        (TypeChar::Int, 8) => numbers(file, |number: i64| number as f64),
        (TypeChar::Int, 4) => numbers(file, |number: i32| number.into()),
        (TypeChar::Int, 2) => numbers(file, |number: i16| number.into()),
        (TypeChar::Int, 1) => numbers(file, |number: i8| number.into()),
        (TypeChar::Uint, 8) => numbers(file, |number: u64| number as f64),
        (TypeChar::Uint, 4) => numbers(file, |number: u32| number.into()),
        (TypeChar::Uint, 2) => numbers(file, |number: u16| number.into()),
        (TypeChar::Uint, 1) => numbers(file, |number: u8| number.into()),
        (TypeChar::Bool, _) => numbers(file, |is_true: bool| is_true.into()),
        _ => Err(format!("its type is `{kind}`: save it with `.astype(float)`")),
    }?;
    if order == Order::C {
        return Ok(Raster { size, numbers, site: None });
    }
    let in_file = |mut cell: usize| {
        let mut index = 0;
        for (side, stride) in size.iter().zip(&strides).rev() {
            index += cell % side * *stride as usize;
            cell /= side;
        }
        numbers[index]
    };
    Ok(Raster { numbers: (0..cells).map(in_file).collect(), size, site: None })
}

fn numbers<T: Deserialize>(file: NpyFile<&[u8]>, convert: impl Fn(T) -> f64) -> Result<Vec<f64>, String> {
    let items = file.data::<T>().map_err(|error| error.to_string())?;
    items
        .map(|item| item.map(&convert))
        .collect::<Result<_, _>>()
        .map_err(|error| format!("it is damaged: {error}"))
}

pub fn write(raster: &Raster, out: &mut impl Write) -> io::Result<()> {
    let shape: Vec<u64> = raster.size.iter().map(|side| *side as u64).collect();
    let mut writer = WriteOptions::<f64>::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
    writer.extend(raster.numbers.iter().copied())?;
    writer.finish()
}
