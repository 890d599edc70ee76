//! Sums over a row in eight fixed lanes, which come out the same on every instruction set.

const LANES: usize = 8;

/// `Σ weight × value²`.
#[inline(always)]
pub fn squares(values: &[f32], weights: &[f32]) -> f32 {
    let mut lanes = [0.0; LANES];
    let ((values, value_rest), (weights, weight_rest)) =
        (values.as_chunks::<LANES>(), weights.as_chunks::<LANES>());
    for (values, weights) in values.iter().zip(weights) {
        (0..LANES).for_each(|lane| lanes[lane] += weights[lane] * values[lane] * values[lane]);
    }
    lanes.iter().sum::<f32>()
        + value_rest.iter().zip(weight_rest).map(|(v, w)| w * v * v).sum::<f32>()
}

/// `Σ shape × max(0, value − stride × shape × open)`, and how fast that falls with `open`.
#[inline(always)]
pub fn earnings(values: &[f32], strides: &[f32], shapes: &[f32], open: f32) -> (f32, f32) {
    let (mut earned, mut slope) = ([0.0; LANES], [0.0; LANES]);
    let mut add = |lane: usize, value: f32, stride: f32, shape: f32| {
        let left = value - stride * shape * open;
        earned[lane] += if left > 0.0 { shape * left } else { 0.0 };
        slope[lane] += if left > 0.0 { stride * shape * shape } else { 0.0 };
    };
    let [values, strides, shapes] = [values, strides, shapes].map(|all| all.as_chunks::<LANES>());
    for ((values, strides), shapes) in values.0.iter().zip(strides.0).zip(shapes.0) {
        (0..LANES).for_each(|lane| add(lane, values[lane], strides[lane], shapes[lane]));
    }
    values
        .1
        .iter()
        .zip(strides.1)
        .zip(shapes.1)
        .for_each(|((&value, &stride), &shape)| add(0, value, stride, shape));
    (earned.iter().sum(), slope.iter().sum())
}
