//! Linear least squares for a few unknowns.

/// A column that is this close to a mix of the earlier ones is left out.
const DEPENDENT: f64 = 1e-10;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The weights with which the terms in each of `rows` come closest to its value, by modified
/// Gram–Schmidt. A term that the rows cannot tell from earlier ones gets no weight.
pub(super) fn solve(rows: &[(Vec<f64>, f64)]) -> Vec<f64> {
    let count = rows.first().map_or(0, |(terms, _)| terms.len());
    let mut columns: Vec<Vec<f64>> =
        (0..count).map(|term| rows.iter().map(|(terms, _)| terms[term]).collect()).collect();
    columns.push(rows.iter().map(|&(_, value)| value).collect());
    let sizes: Vec<_> = columns.iter().map(|column| dot(column, column)).collect();
    let mut shares = vec![vec![0.0; count + 1]; count];
    for term in 0..count {
        let (done, later) = columns.split_at_mut(term + 1);
        let (column, size) = (&done[term], dot(&done[term], &done[term]));
        if size <= DEPENDENT * sizes[term] {
            continue;
        }
        for (other, share) in later.iter_mut().zip(&mut shares[term][term + 1..]) {
            *share = dot(column, other) / size;
            other.iter_mut().zip(column).for_each(|(entry, part)| *entry -= *share * part);
        }
    }
    let mut weights = vec![0.0; count];
    for (term, shares) in shares.iter().enumerate().rev() {
        weights[term] = shares[count] - dot(shares, &weights);
    }
    weights
}
