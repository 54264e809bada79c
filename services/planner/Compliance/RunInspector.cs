using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Policies;

namespace Restow.Planner.Compliance;

/// <summary>Judges past runs by the times in the log and the policies of those times. It does not take the executor's word that it kept to them.</summary>
internal sealed class RunInspector(IReadOnlyList<PolicyVersionRecord> history)
{
    private static readonly (string Action, string Words)[] Acts =
        [(AuditActions.PodSurged, "A move began"), (AuditActions.PodMoved, "A move finished"), (AuditActions.PodEvicted, "A pod was evicted")];

    public async Task<List<IrregularRun>> InspectAsync(RestowDb db, IReadOnlyList<AuditEntry> starts, CancellationToken cancellation)
    {
        var ids = starts.Select(start => start.PlanId).ToList();
        var consents = await Consent.OfAsync(db, starts, cancellation);
        var plans = await db.Plans.Where(plan => ids.Contains(plan.Id)).Select(plan => new { plan.Id, plan.Policy, plan.Summary }).ToDictionaryAsync(plan => plan.Id, cancellation);
        var timed = Acts.Select(act => act.Action).ToList();
        var acts = (await db.Audit
            .Where(entry => ids.Contains(entry.PlanId) && timed.Contains(entry.Action))
            .Select(entry => new { entry.PlanId, entry.Action, entry.Time })
            .Distinct()
            .ToListAsync(cancellation)).ToLookup(act => (act.PlanId, act.Action), act => act.Time);

        IEnumerable<Irregularity> Outside(Guid id, string action, string words) => acts[(id, action)].Order()
            .Select(time => new PolicyCalendar(PolicyScopes.Governing(PoliciesAt(time), plans[id].Policy, plans[id].Summary!)).WhyClosedAt(time) is { } reason
                ? new Irregularity(IrregularityKind.OutsideWindow, $"{words} at {PolicyCalendar.Spell(time)}. {reason}")
                : null)
            .OfType<Irregularity>()
            .Take(1);

        return [.. starts.Select(start => (Start: start, Id: start.PlanId!.Value)).Select(run => new IrregularRun(run.Start.Sequence, run.Id, run.Start.Time,
        [
            .. Acts.SelectMany(act => Outside(run.Id, act.Action, act.Words)),
            .. Unapproved(consents[run.Id]),
        ])).Where(run => run.Findings.Count > 0)];
    }

    private static IEnumerable<Irregularity> Unapproved(Consent consent) => consent switch
    {
        { Approvals: [] } => [new(IrregularityKind.NoPersonApproved, "The log holds no approval.")],
        { IsAutomatic: true } => [new(IrregularityKind.NoPersonApproved, $"{consent.Approvals[0].Actor} approved it. {consent.Approvals[0].Comment}")],
        _ when consent.Approvals.All(approval => approval.Actor == consent.RequestedBy) => [new(IrregularityKind.SelfApproved, $"{consent.RequestedBy} asked for it and approved it.")],
        _ => [],
    };

    private IEnumerable<Policy> PoliciesAt(DateTimeOffset time) =>
        history.Where(version => version.Time <= time).GroupBy(version => version.Name).Select(versions => versions.MaxBy(version => version.Version)!.Policy).OfType<Policy>();
}
