//! Joins the results of the shards of one run.

use super::{BUILD, RunError, RunResults, RunWithFiles, Shard, Summary, TestSelection};

/// Each shard comes with a name, which is used in error messages.
pub(crate) fn merge(mut shards: Vec<(String, RunWithFiles)>) -> Result<RunWithFiles, RunError> {
    shards.sort_by_key(|(_, run)| shard_of(&run.results).index);
    check(&shards)?;
    let is_of_this_build = shards.iter().all(|(_, run)| run.results.suite.build == BUILD);
    let mut runs = shards.into_iter().map(|(_, run)| run);
    let mut whole = runs.next().ok_or_else(|| RunError::new("there is nothing to merge"))?;
    let results = &mut whole.results;
    for RunWithFiles { results: shard, files } in runs {
        whole.files.extend(files);
        let ours = results.suite.modules.iter_mut().flat_map(|module| &mut module.purposes);
        for (purpose, theirs) in ours.zip(shard.suite.modules.iter().flat_map(|module| &module.purposes)) {
            purpose.verdict = purpose.verdict.max(theirs.verdict);
        }
        results.cases.extend(shard.cases);
        results.stale_known_failures.extend(shard.stale_known_failures);
        results.started = shard.started.min(std::mem::take(&mut results.started));
    }
    results.cases.sort_by(|left, right| left.key().cmp(&right.key()));
    results.stale_known_failures.sort();
    results.stale_known_failures.dedup();
    results.summary = Summary::of(&results.cases);
    results.suite.selection.shard = None;
    // This build will write the reports, so no one build could then repeat both them and the reasons.
    if !is_of_this_build {
        results.suite.build.clear();
    }
    Ok(whole)
}

fn check(shards: &[(String, RunWithFiles)]) -> Result<(), RunError> {
    for pair in shards.windows(2) {
        let [(left_name, left), (right_name, right)] = pair else { continue };
        if let Some(mismatch) = mismatch(&left.results, &right.results) {
            return Err(RunError::new(format!("cannot merge {left_name} and {right_name}: {mismatch}")));
        }
    }
    let count = shards.first().map_or(0, |(_, run)| shard_of(&run.results).count);
    match (1..=count).find(|index| !shards.iter().any(|(_, run)| shard_of(&run.results).index == *index)) {
        Some(index) => Err(RunError::new(format!("shard {index}/{count} is missing; name the folders of all {count}"))),
        None => Ok(()),
    }
}

fn mismatch(left: &RunResults, right: &RunResults) -> Option<String> {
    let unsharded = |results: &RunResults| TestSelection { shard: None, ..results.suite.selection.clone() };
    let (left_shard, right_shard) = (shard_of(left), shard_of(right));
    if left.implementation != right.implementation {
        Some("they are of different implementations: the claims, commands or time limits differ".into())
    } else if (&left.suite.version, &left.suite.hash) != (&right.suite.version, &right.suite.hash) {
        Some("they are of different suites: the release, --module, --schema, --ap or --files differs".into())
    } else if unsharded(left) != unsharded(right) {
        Some("they are of different selections: the filter, --capability or --feature differs".into())
    } else if left_shard.count != right_shard.count {
        Some(format!("shards {left_shard} and {right_shard} are not parts of one run"))
    } else {
        (left_shard == right_shard).then(|| format!("both are shard {left_shard}"))
    }
}

fn shard_of(results: &RunResults) -> Shard {
    results.suite.selection.shard.unwrap_or(Shard::WHOLE)
}
