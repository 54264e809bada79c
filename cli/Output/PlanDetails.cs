using System.Globalization;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;

namespace Restow.Cli.Output;

/// <summary>All of a plan that its overview leaves out: every node, move and reason.</summary>
internal sealed class PlanDetails(Plan plan, Report report)
{
    private List<Slot> SurgeSlots => [.. plan.Slots.Where(slot => slot.Moves is not [{ Kind: MoveKind.Restart }, ..])];

    public void Write()
    {
        Costs();
        Bought();
        Released();
        Awaited();
        Slots();
        Restarts();
        RestartOffer();
        Kept();
        OtherWarnings();
        OtherBlockers();
    }

    private void Costs()
    {
        var (before, after) = (plan.Cost.Before, plan.Cost.After);
        (string Name, double Cost)[] costs =
            [("Before", before), ("After", after), ("Saving", before - after), ("Lower bound", plan.Cost.LowerBound)];
        report.Heading(
            string.Create(CultureInfo.InvariantCulture, $"Cost, by the solver {plan.Solver.Name} in {plan.Solver.Seconds:0.0} s"));
        report.Columns(
            [plan.Cost.Currency ?? "", ">per hour", ">per month"], costs.Select(row => new[] { row.Name, Hourly(row.Cost), Monthly(row.Cost) }));
    }

    private void Bought()
    {
        if (plan.Buy.Count == 0)
        {
            return;
        }

        var arriving = plan.Slots.SelectMany(slot => slot.Moves).CountBy(move => move.To).ToDictionary();
        report.Heading($"Nodes bought ({Whole(plan.Buy.Count)})");
        report.Columns(
            ["Node", ">per hour", ">per month", ">Pods", "What"],
            plan.Buy.Select(node => new[]
            {
                Name(node.Ref), Hourly(node.HourlyPrice), Monthly(node.HourlyPrice),
                Whole(arriving.GetValueOrDefault(node.Ref)), node.Description,
            }));
    }

    private void Released()
    {
        if (plan.Release.Count == 0)
        {
            return;
        }

        var leaving = plan.Slots.SelectMany(slot => slot.Moves).CountBy(move => move.From).ToDictionary();
        report.Heading($"Nodes released ({Whole(plan.Release.Count)})");
        report.Columns(
            ["Node", ">per hour", ">per month", ">Moves", "Price from"],
            plan.Release.OrderByDescending(node => node.HourlyPrice).Select(node => new[]
            {
                Name(new(node.Cluster, node.Node)), Hourly(node.HourlyPrice), Monthly(node.HourlyPrice),
                Whole(leaving.GetValueOrDefault(new(node.Cluster, node.Node))), Source(node.PriceSource),
            }));
    }

    private void Awaited()
    {
        var nodes = plan.Release.Where(node => node.WaitsFor is not null).OrderByDescending(node => node.HourlyPrice).ToList();
        if (nodes.Count == 0)
        {
            return;
        }

        report.Heading($"Of those, released once their Jobs end ({Whole(nodes.Count)})");
        report.Columns(
            ["Node", ">per month", "Waits for"],
            nodes.Select(node => new[] { Name(new(node.Cluster, node.Node)), Monthly(node.HourlyPrice), Some(node.WaitsFor!) }));
    }

    private void Slots()
    {
        foreach (var (index, slot) in SurgeSlots.Index())
        {
            report.Heading($"Slot {index + 1} of {plan.Slots.Count} ({Count(slot.Moves.Count, "move")})");
            report.Columns(
                ["Pod", "From", "To"], slot.Moves.Select(move => new[] { $"{move.Namespace}/{move.Pod}", Name(move.From), Name(move.To) }));
        }
    }

    private void Restarts()
    {
        var restarts = plan.Slots.Index().Skip(SurgeSlots.Count)
            .SelectMany(slot => slot.Item.Moves, (slot, move) => (Slot: slot.Index + 1, Move: move))
            .ToList();
        if (restarts.Count == 0)
        {
            return;
        }

        report.Heading($"Restarts ({Whole(restarts.Count)}), in {Count(plan.Slots.Count - SurgeSlots.Count, "slot")}");
        report.Columns(
            [">Slot", "Pod", "From", "Room on", "Downtime"],
            restarts.Select(each => new[]
            {
                Whole(each.Slot), $"{each.Move.Namespace}/{each.Move.Pod}", Name(each.Move.From), Name(each.Move.To),
                each.Move.Downtime ? "yes" : "no",
            }));
        report.Paragraph($"Each pod is evicted first, and the scheduler places its successor. {plan.Solver.RestartCost}");
    }

    private void RestartOffer()
    {
        if (plan.WithRestarts is not { } offer)
        {
            return;
        }

        report.Heading($"With --allow-restarts, a plan saves another {Monthly(offer.Saving)} a month");
        report.Columns(
            ["Workload", ">Restarts", "Effect"],
            offer.Workloads.Select(workload => new[] { workload.Name(plan.Fleet.Clusters > 1), Whole(workload.Pods), workload.Effect() }));
    }

    private void Kept()
    {
        if (plan.Kept.Count == 0)
        {
            return;
        }

        report.Heading($"Nodes kept ({Whole(plan.Kept.Count)}), and why");
        foreach (var node in plan.Kept.OrderByDescending(node => node.Reasons.Any(Blockers.IsBlocker)).ThenByDescending(node => node.HourlyPrice))
        {
            report.Paragraph($"{Name(new(node.Cluster, node.Node))}, {Monthly(node.HourlyPrice)} a month ({Source(node.PriceSource)})");
            foreach (var reason in node.Reasons)
            {
                report.Bullet(reason.Message);
            }
        }
    }

    private void OtherWarnings()
    {
        if (PlanOverview.Ranked(plan.Warnings).Skip(PlanOverview.WarningsShown).ToList() is [_, ..] others)
        {
            report.Heading($"Other warnings ({Whole(others.Count)})");
            foreach (var warning in others.GroupBy(warning => warning.Code).SelectMany(kind => kind))
            {
                report.Bullet(warning.Message);
            }
        }
    }

    private void OtherBlockers()
    {
        if (Blockers.Of(plan).Skip(PlanOverview.BlockersShown).ToList() is [_, ..] others)
        {
            report.Heading($"Other blockers ({Whole(others.Count)})");
            PlanOverview.WriteBlockers(report, others);
        }
    }

    private string Name(NodeRef node) => plan.Fleet.Clusters > 1 ? $"{node.Cluster}/{node.Node}" : node.Node;
}
