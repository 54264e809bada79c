using System.Diagnostics;
using Restow.Contracts.Messages;

namespace Restow.Hosting.Telemetry;

/// <summary>A plan's id is its trace's id. Any process can so join the trace, after a restart or a wait in the outbox, with nothing stored.</summary>
internal static class PlanTrace
{
    public const string SourceName = "Restow";
    public const string PlanTag = "restow.plan";

    private static readonly ActivitySource Source = new(SourceName);

    public static Activity? Start(Guid plan, string name)
    {
        var trace = ActivityTraceId.CreateFromString(plan.ToString("N"));
        var parent = Activity.Current?.TraceId == trace ? Activity.Current.Context : new ActivityContext(trace, default, ActivityTraceFlags.Recorded);
        return Source.StartActivity(name, ActivityKind.Internal, parent, [new(PlanTag, plan.ToString())]);
    }

    /// <summary>The bus carries the span on to the message's consumer. Null for a message that is no part of a plan's work.</summary>
    public static Activity? StartSending(object message) => message switch
    {
        StepCommand command => Start(command.PlanId, $"order {command.Kind}"),
        StepReport report => Start(report.PlanId, $"report {report.Status}"),
        ReviewRequest request => Start(request.PlanId, "order Review"),
        ReviewReport report => Start(report.PlanId, "report Review"),
        StepBatch { Steps: [var oldest, ..] } batch => Start(batch.PlanId, $"order {oldest.Kind}"),
        StepBatchReport { Reports: [var oldest, ..] } batch => Start(batch.PlanId, $"report {oldest.Status}"),
        CohortRequest request => Start(request.PlanId, "order Review"),
        CohortReview review => Start(review.PlanId, "report Review"),
        _ => null,
    };
}
