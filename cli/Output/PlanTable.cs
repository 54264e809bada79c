using System.Globalization;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;

namespace Restow.Cli.Output;

/// <summary>A plan for a person to read: the money first, and last what stands in the way of more.</summary>
internal sealed class PlanTable(Plan plan, PlanningOptions options, Report report, bool everyRow)
{
    private const int NodesShown = 25;
    private const int MovesShown = 60;
    private const int ReasonsShown = 4;
    private const int WarningsShown = 20;
    private const int BlockersShown = 10;

    private int Moves => plan.Slots.Sum(slot => slot.Moves.Count);

    private List<Slot> SurgeSlots => [.. plan.Slots.Where(slot => slot.Moves is not [{ Kind: MoveKind.Restart }, ..])];

    public void Write()
    {
        Summary();
        Bought();
        Released();
        Awaited();
        Slots();
        Restarts();
        Offers();
        RestartOffer();
        Kept();
        Warnings();
        LargestBlockers();
    }

    private void Summary()
    {
        var (before, after) = (plan.Cost.Before, plan.Cost.After);
        var headline = plan.Release.Count == 0
            ? "Nothing to do: no node can be released at a gain"
            : $"Release {Count(plan.Release.Count, "node")} with {Count(Moves, "move")} in {Count(plan.Slots.Count, "slot")}, and save {Monthly(before - after)} a month ({Percent(before - after, before)})";
        report.Heading(PartialInput.Is(plan) ? $"{headline}. {PartialInput.Notice}" : headline);
        report.Paragraph($"{Count(plan.Fleet.Clusters, "cluster")}, {Count(plan.Fleet.Nodes, "node")}, {Count(plan.Fleet.Pods, "pod")}");
        var summary = PlanSummary.Of(plan);
        foreach (var notice in new[] { summary.PurchaseNotice(), summary.RestartNotice(), summary.JobNotice(options) }.OfType<string>())
        {
            report.Paragraph(notice);
        }

        if (plan.Release.Count > 0)
        {
            report.Paragraph(RunWording.Limits(summary, options));
        }

        if (plan.Margins is { } margins)
        {
            report.Blank();
            report.Columns(["Margins", ">Before", ">After", "Cost of keeping"], margins.Rows());
        }

        report.Blank();
        (string Name, double Cost)[] costs = [("Before", before), ("After", after), ("Saving", before - after), ("Lower bound", plan.Cost.LowerBound)];
        report.Columns(["Cost", ">per hour", ">per month"], costs.Select(row => new[] { row.Name, Hourly(row.Cost), Monthly(row.Cost) }));
        report.Blank();

        var solver = string.Create(CultureInfo.InvariantCulture, $"Solver {plan.Solver.Name}, {plan.Solver.Seconds:0.0} s.");
        report.Paragraph($"Gap to the lower bound: {Percent(BoundGap.Of(plan), after)}. {BoundGap.Verdict(plan)} {solver}");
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
            Shown(plan.Buy, NodesShown).Select(node => new[]
            {
                Name(node.Ref), Hourly(node.HourlyPrice), Monthly(node.HourlyPrice), Whole(arriving.GetValueOrDefault(node.Ref)), node.Description,
            }));
        Rest(plan.Buy.Count, NodesShown, "node");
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
            Shown(plan.Release.OrderByDescending(node => node.HourlyPrice), NodesShown).Select(node => new[]
            {
                Name(new(node.Cluster, node.Node)), Hourly(node.HourlyPrice), Monthly(node.HourlyPrice), Whole(leaving.GetValueOrDefault(new(node.Cluster, node.Node))), Source(node.PriceSource),
            }));
        Rest(plan.Release.Count, NodesShown, "node");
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
            Shown(nodes, NodesShown).Select(node => new[] { Name(new(node.Cluster, node.Node)), Monthly(node.HourlyPrice), Some(node.WaitsFor!) }));
        Rest(nodes.Count, NodesShown, "node");
    }

    private void Slots()
    {
        // Every slot is shown, and a long plan's rows are shared between them.
        var slots = SurgeSlots;
        var share = slots.Sum(slot => slot.Moves.Count) <= MovesShown ? MovesShown : Math.Max(3, MovesShown / 2 / slots.Count);
        foreach (var (index, slot) in slots.Index())
        {
            report.Heading($"Slot {index + 1} of {plan.Slots.Count} ({Count(slot.Moves.Count, "move")})");
            report.Columns(["Pod", "From", "To"], Shown(slot.Moves, share).Select(move => new[] { $"{move.Namespace}/{move.Pod}", Name(move.From), Name(move.To) }));
            Rest(slot.Moves.Count, share, "move");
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
            Shown(restarts, MovesShown).Select(each => new[] { Whole(each.Slot), $"{each.Move.Namespace}/{each.Move.Pod}", Name(each.Move.From), Name(each.Move.To), each.Move.Downtime ? "yes" : "no" }));
        Rest(restarts.Count, MovesShown, "restart");
        report.Paragraph($"Each pod is evicted first, and the scheduler places its successor. {plan.Solver.RestartCost}");
    }

    private void Offers()
    {
        if (plan.Offers.Count > 0)
        {
            report.Heading("More on offer");
            report.Columns(["With", ">per month", "The plan then"], plan.Offers.Select(offer => new[] { offer.Flag, $"+{Monthly(offer.Saving)}", offer.Effect }));
        }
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
            Shown(offer.Workloads, NodesShown).Select(workload => new[] { workload.Name(plan.Fleet.Clusters > 1), Whole(workload.Pods), workload.Effect() }));
        Rest(offer.Workloads.Count, NodesShown, "workload");
    }

    private void Kept()
    {
        if (plan.Kept.Count == 0)
        {
            return;
        }

        report.Heading($"Nodes kept ({Whole(plan.Kept.Count)}), and why");

        // In a large fleet most nodes stay only to take pods. They would crowd out those that a person can free.
        var listed = plan.Kept.Count <= NodesShown || everyRow ? plan.Kept : [.. plan.Kept.Where(node => node.Reasons.Any(Blockers.IsBlocker))];
        foreach (var node in Shown(listed.OrderByDescending(node => node.HourlyPrice), NodesShown))
        {
            report.Paragraph($"{Name(new(node.Cluster, node.Node))}, {Monthly(node.HourlyPrice)} a month ({Source(node.PriceSource)})");
            foreach (var reason in Shown(node.Reasons, ReasonsShown))
            {
                report.Bullet(reason.Message);
            }

            if (node.Reasons.Count > ReasonsShown && !everyRow)
            {
                report.Bullet($"and {Count(node.Reasons.Count - ReasonsShown, "more reason")}");
            }
        }

        Rest(plan.Kept.Count, Math.Min(listed.Count, NodesShown), "node");
        if (plan.Kept.Count > NodesShown)
        {
            report.Blank();
            var byCode = plan.Kept.SelectMany(node => node.Reasons.Select(reason => reason.Code).Distinct(), (node, code) => (Code: code, Price: node.HourlyPrice))
                .GroupBy(held => held.Code, held => held.Price)
                .OrderByDescending(prices => prices.Sum());
            report.Columns(["Reason", ">Nodes", ">per month"], byCode.Select(prices => new[] { prices.Key, Whole(prices.Count()), Monthly(prices.Sum()) }));
        }
    }

    private void Warnings()
    {
        if (plan.Warnings.Count == 0)
        {
            return;
        }

        report.Heading($"Warnings ({Whole(plan.Warnings.Count)})");

        // One of each kind comes first, so that a flood of one kind hides no other.
        var mixed = plan.Warnings.GroupBy(warning => warning.Code).SelectMany(kind => kind.Index()).OrderBy(ranked => ranked.Index).Select(ranked => ranked.Item);
        foreach (var warning in Shown(mixed, WarningsShown).GroupBy(warning => warning.Code).SelectMany(kind => kind))
        {
            report.Bullet(warning.Message);
        }

        Rest(plan.Warnings.Count, WarningsShown, "warning");
    }

    private void LargestBlockers()
    {
        if (Blockers.Of(plan) is not [_, ..] blockers)
        {
            return;
        }

        report.Heading("Blockers that hold the most money");
        report.Columns(
            [">per month", ">alone", ">Nodes", "Blocker"],
            Shown(blockers, BlockersShown).Select(blocker => new[] { Monthly(blocker.Hourly), Monthly(blocker.HourlyAlone), Whole(blocker.Nodes), blocker.Description }));
        report.Paragraph("A node counts under each of its blockers; \"alone\" counts the nodes that nothing else holds.");
    }

    private string Name(NodeRef node) => plan.Fleet.Clusters > 1 ? $"{node.Cluster}/{node.Node}" : node.Node;

    private IEnumerable<T> Shown<T>(IEnumerable<T> rows, int limit) => everyRow ? rows : rows.Take(limit);

    private void Rest(int count, int limit, string noun)
    {
        if (count > limit && !everyRow)
        {
            report.Paragraph($"{Count(count - limit, noun)} not shown; -o json lists all");
        }
    }
}
