//! The two layouts. The systematic one is found by elimination on the generator matrix.

use agcfft::{Basis, Family, Form, Layout};

use super::{Curve, Reference, linear};

impl Reference {
    /// Whether the curve is a tower of three or more levels in the Kummer form.
    pub fn is_tall_kummer(&self) -> bool {
        let params = &self.curve.params;
        params.family == Family::Tower
            && params.form == Some(Form::Kummer)
            && self.curve.variables() > 2
    }

    /// The positions, in the order in which the message positions are sought.
    fn search_order(&self) -> Vec<usize> {
        if !self.is_tall_kummer() {
            return (0..self.points.len()).collect();
        }
        let mut params = self.curve.params.clone();
        params.form = Some(Form::ArtinSchreier);
        let others = Curve::new(&params).unwrap().points();
        others
            .iter()
            .filter_map(|other| self.points.iter().position(|point| point == other))
            .collect()
    }

    /// The position in the plain word of each symbol, for the code with these exponents.
    pub fn order(&self, exponents: &[Vec<u32>]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.points.len()).collect();
        if self.curve.params.layout == Layout::Plain {
            return order;
        }
        let searched = self.search_order();
        let mut generator = vec![Vec::new(); exponents.len()];
        for &position in &searched {
            let column = self.values(Basis::Monomial, &self.points[position], exponents);
            for (row, value) in generator.iter_mut().zip(column) {
                row.push(value);
            }
        }
        let mut is_parity = vec![true; order.len()];
        for column in linear::pivots(&self.curve.field, &mut generator) {
            is_parity[searched[column]] = false;
        }
        order.sort_by_key(|&position| is_parity[position]);
        order
    }

    /// The coordinates of the points, in the layout's order.
    pub fn ordered_points(&self, exponents: &[Vec<u32>]) -> Vec<u32> {
        self.order(exponents)
            .into_iter()
            .flat_map(|position| self.points[position].clone())
            .collect()
    }

    /// The codeword of each message, in the layout.
    pub fn words(
        &self,
        basis: Basis,
        exponents: &[Vec<u32>],
        messages: &[Vec<u32>],
    ) -> Vec<Vec<u32>> {
        if self.curve.params.layout == Layout::Plain {
            return self.encode(basis, exponents, messages);
        }
        let order = self.order(exponents);
        let mut equations = Vec::new();
        for (i, &position) in order[..exponents.len()].iter().enumerate() {
            let mut equation = self.values(basis, &self.points[position], exponents);
            equation.extend(messages.iter().map(|message| message[i]));
            equations.push(equation);
        }
        let functions = linear::solve(&self.curve.field, equations);
        let reordered = |word: Vec<u32>| order.iter().map(|&position| word[position]).collect();
        self.encode(basis, exponents, &functions).into_iter().map(reordered).collect()
    }
}
