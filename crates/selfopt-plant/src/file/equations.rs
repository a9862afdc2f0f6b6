//! The `[equations]` section: explicit ones in any order, and implicit ones for the unknowns.

use super::entry::Entry;
use super::scope::{Meaning, Member, Scope};
use crate::definition::{Labelled, Variable};
use crate::expression::{Comparison, Relation};
use crate::graph::Binary;
use crate::{PlantError, wording};

struct Equation<'a> {
    entry: &'a Entry<'a>,
    relation: &'a Relation,
    member: Member,
}

/// The explicit equations in an order in which they can be evaluated, and the implicit ones' residuals.
pub(super) fn read(scope: &mut Scope, entries: &[Entry<'_>]) -> Result<[Vec<Labelled>; 2], PlantError> {
    let described = entries.iter().map(|entry| entry.described("value")).collect::<Result<Vec<_>, _>>()?;
    let relations = described.iter().map(|(value, _)| value.relation()).collect::<Result<Vec<_>, _>>()?;
    let (mut explicit, mut implicit) = (Vec::new(), Vec::new());
    for ((keyed, (entry, label)), relation) in entries.iter().zip(&described).zip(&relations) {
        for member in scope.members(keyed)? {
            match relation.comparisons[..] {
                [] => {
                    scope.declare(&member.name, entry, Meaning::Pending(explicit.len()))?;
                    scope.label(&member.name, label.clone());
                    explicit.push(Equation { entry, relation, member });
                }
                [Comparison::Equal]
                    if relation.sides[0].1 == member.name && !scope.names.contains_key(&member.name) =>
                {
                    return Err(entry.error(format!("leave out \"{} =\"; the key already names it", member.name)));
                }
                [Comparison::Equal] => implicit.push(Equation { entry, relation, member }),
                _ => {
                    return Err(entry.error(
                        "expected an expression or one =; inequalities go in [constraints], and conditions in if(...)",
                    ));
                }
            }
        }
    }
    let defined = in_order(scope, &explicit)?;
    let residual = |Equation { entry, relation, member }: Equation<'_>| {
        let left = scope.lower(entry, &relation.sides[0].0, &member.indices)?;
        let right = scope.lower(entry, &relation.sides[1].0, &member.indices)?;
        let node = scope.graph.binary(Binary::Subtract, left, right);
        Ok(Labelled { label: format!("the equation {}", member.name), line: entry.line, node })
    };
    Ok([defined, implicit.into_iter().map(residual).collect::<Result<_, PlantError>>()?])
}

/// A depth-first walk on a stack of its own, since a chain of equations can be very long.
fn in_order(scope: &mut Scope, equations: &[Equation<'_>]) -> Result<Vec<Labelled>, PlantError> {
    let (mut done, mut waiting) = (vec![false; equations.len()], vec![false; equations.len()]);
    let (mut stack, mut path): (Vec<usize>, Vec<usize>) = ((0..equations.len()).rev().collect(), Vec::new());
    let mut ordered = Vec::new();
    while let Some(&next) = stack.last() {
        let Equation { entry, relation, member } = &equations[next];
        if done[next] {
            stack.pop();
            continue;
        }
        let (size, spent) = (scope.graph.size(), scope.spent);
        let node = scope.lower(entry, &relation.sides[0].0, &member.indices)?;
        if waiting[next] {
            path.pop();
        }
        waiting[next] = !scope.wanted.is_empty();
        if !waiting[next] {
            done[next] = true;
            scope.names.insert(member.name.clone(), (entry.line, Meaning::Known(node)));
            ordered.push(Labelled { label: member.name.clone(), line: entry.line, node });
            continue;
        }
        path.push(next);
        if let Some(&again) = scope.wanted.iter().find(|wanted| waiting[**wanted]) {
            let circle = path.iter().skip_while(|i| **i != again).chain([&again]).map(|&i| &equations[i].member.name);
            let advice = "declare one of them in [unknowns] and write its equation with =";
            return Err(
                entry.error(format!("these define each other in a circle: {}; {advice}", wording::list(circle)))
            );
        }
        scope.graph.truncate(size);
        // The second attempt is charged in full; the first in part, so that waiting cannot be free.
        scope.spent = spent + (scope.spent - spent) / 8;
        stack.append(&mut scope.wanted);
    }
    Ok(ordered)
}

/// Each unknown needs one implicit equation, and has to appear in one.
pub(super) fn check_count(unknowns: &[Variable], implicit: &[Labelled], appears: &[bool]) -> Result<(), PlantError> {
    let counts = format!(
        "{} in [unknowns] and {} with = in [equations]; expected as many of each",
        wording::count(unknowns.len(), "name"),
        wording::count(implicit.len(), "equation"),
    );
    let absent = unknowns.iter().zip(appears).find(|(_, appears)| !**appears).map(|(unknown, _)| unknown);
    if let Some(extra) = implicit.get(unknowns.len()) {
        let advice = "an equation that control has to hold goes in [constraints]";
        return Err(PlantError::at(extra.line, format!("too many equations: {counts}; {advice}")));
    }
    if let Some(extra) = unknowns.get(implicit.len()) {
        return Err(PlantError::at(absent.unwrap_or(extra).line, format!("too few equations: {counts}")));
    }
    absent.map_or(Ok(()), |unknown| {
        Err(PlantError::at(unknown.line, format!("the unknown {} appears in no equation with =", unknown.name)))
    })
}
