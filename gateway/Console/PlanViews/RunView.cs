using Restow.Contracts.Api;
using static Restow.Contracts.Facts.Figures;
using static Restow.Gateway.Console.PlanViews.Markup;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>What came of a plan, for the report. The console draws a run itself, as it changes.</summary>
internal static class RunView
{
    public static Markup Of(PlanResource? plan)
    {
        if (plan is not { Run: { } run, PromisedSaving: { } promised })
        {
            return None;
        }

        var tally = new RunTally(plan, run);
        var bought = plan.Purchases.Count == 0 ? "" : $"; {Whole(tally.NodesBought)} of {Whole(plan.Purchases.Count)} bought";
        var setbacks = Parts.Folded(
            [.. tally.Setbacks()], some => Html($"<ul>{some.Select(text => Html($"<li>{text}</li>"))}</ul>"), "line");
        var section = Parts.Section("The run", $"State: {plan.State.ToString().ToLowerInvariant()}. {plan.Reason}", $"""
            <dl class="stats">
            {Parts.Stat("", "Achieved a month", Monthly(plan.AchievedSaving), $"of {Monthly(promised)} promised")}
            {Parts.Stat("", "Nodes released", Whole(tally.NodesReleased), $"of {Whole(run.Nodes.Count)}{bought}")}
            {Parts.Stat("", "Pods moved", Whole(tally.Moved), $"of {Whole(run.Moves.Count)}; {Whole(tally.Repaired.Count)} repaired")}
            {Parts.Stat("", "Moves failed", Whole(tally.Failed.Count), $"The limit is {plan.FailureLimit}")}
            </dl>
            <div class="setbacks">{setbacks}</div>
            """);
        return $"""{section}<h2 class="as-approved">The plan, as it was approved</h2>""";
    }
}
