using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Solvers;

namespace Restow.Planner.Plans;

internal static class PlansApi
{
    private const int MaxFrontierSeconds = 60;
    private const int LongestClusterName = 1024;

    // The gateway waits 100 s for an answer.
    private static readonly TimeSpan FrontierPatience = TimeSpan.FromSeconds(90);

    public static void MapPlans(this IEndpointRouteBuilder api)
    {
        var plans = api.MapGroup("/plans").WithTags("Plans");
        plans.MapPost("", RequestPlanAsync).Needs(Right.Request, "Ask for a plan", StatusCodes.Status429TooManyRequests);
        plans.MapPost("/frontier", FrontierAsync).Needs(Right.Request, "Saving against moves on the live fleet", StatusCodes.Status503ServiceUnavailable);
        plans.MapGet("", ListPlansAsync).Needs(Right.Read, "List plans, newest first");
        plans.MapGet("/{id:guid}", GetPlanAsync).Needs(Right.Read, "Read a plan; view is full, progress or summary", StatusCodes.Status404NotFound);
        plans.MapAction(PlanAction.Approve, Right.Decide, "Approve a plan that someone else asked for");
        plans.MapAction(PlanAction.Reject, Right.Decide, "Reject a plan");
        plans.MapAction(PlanAction.Abort, Right.Steer, "Abort a search, or a run at its next safe point");
        plans.MapAction(PlanAction.Pause, Right.Steer, "Pause a plan, so that no more moves start");
        plans.MapAction(PlanAction.Resume, Right.Steer, "Resume a paused plan");
        plans.MapPost("/{id:guid}/abandon", AbandonAsync)
            .Needs(Right.Administer, "End a run without a cluster that is lost for good", StatusCodes.Status404NotFound, StatusCodes.Status409Conflict);
    }

    public static Accepted<PlanResource> Accepted(PlanResource plan) => TypedResults.Accepted($"/api/v1/plans/{plan.Id}", plan);

    private static async Task<Accepted<PlanResource>> RequestPlanAsync(JsonBody<PlanningOptions> body, ClaimsPrincipal caller, PlanDesk desk, CancellationToken cancellation) =>
        Accepted(await desk.RequestAsync(Checked(body.Value), caller.Actor(), cancellation));

    private static async Task<Results<Ok<Page<FrontierItem>>, ProblemHttpResult>> FrontierAsync(
        JsonBody<PlanningOptions> body, ClaimsPrincipal caller, PlanSearch search, FrontierTurns turns, CancellationToken cancellation)
    {
        var options = Checked(body.Value);
        if (options.TimeLimitSeconds > MaxFrontierSeconds)
        {
            throw new InvalidBodyException(new FieldProblem("timeLimitSeconds", $"must be at most {MaxFrontierSeconds} here"));
        }

        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(FrontierPatience);
        try
        {
            var (_, points) = await turns.RunAsync(
                caller.Actor(),
                () => search.RunAsync(policy: null, facts => PlanMaker.Frontier(facts, options, limit.Token), limit.Token),
                limit.Token);
            return TypedResults.Ok(new Page<FrontierItem>([.. points.Select(point => new FrontierItem(point.DisruptionCost, PlanSummary.Of(point.Plan)))], Next: null));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return TypedResults.Problem("The solver is busy. Ask again later, or with a shorter limit.", statusCode: StatusCodes.Status503ServiceUnavailable);
        }
    }

    private static async Task<Page<PlanResource>> ListPlansAsync([AsParameters] PlanQuery query, PlanDesk desk, CancellationToken cancellation)
    {
        var size = Paging.Size(query.Limit, byDefault: 20, atMost: 100);
        PlanState[] states = [.. (query.State ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries).Select(state => Query.Choice<PlanState>(state, "state"))];
        var filter = new PlanFilter(states, Query.Text(query.Policy), Query.Parse<Guid>(query.Cursor, "cursor must be the value of next"));
        return Paging.Cut(await desk.ListAsync(filter, Query.Choice<PlanView>(query.View, "view"), size + 1, cancellation), size, plan => plan.Id.ToString());
    }

    private static async Task<Results<Ok<PlanResource>, ProblemHttpResult>> GetPlanAsync(Guid id, string? view, PlanDesk desk, CancellationToken cancellation) =>
        await desk.FindAsync(id, Query.Choice<PlanView>(view, "view"), cancellation) is { } plan ? TypedResults.Ok(plan) : Problems.NotFound($"plan {id}");

    private static void MapAction(this IEndpointRouteBuilder plans, PlanAction action, Right right, string summary) =>
        plans.MapPost($"/{{id:guid}}/{Query.Spell(action)}", ActAsync(action)).Needs(right, summary, StatusCodes.Status404NotFound, StatusCodes.Status409Conflict);

    private static Delegate ActAsync(PlanAction action) =>
        async Task<Results<Ok<PlanResource>, ProblemHttpResult>> (Guid id, JsonBody<DecisionRequest> body, ClaimsPrincipal caller, PlanDesk desk, PlannerSettings settings, CancellationToken cancellation) =>
        {
            var order = new PlanOrder(action, caller.Actor(), Comments.Checked(body.Value?.Comment)) { Digest = body.Value?.Digest, MayApproveOwn = settings.AllowSelfApproval };
            return Answer(id, await desk.ActAsync(id, order, cancellation));
        };

    private static async Task<Results<Ok<PlanResource>, ProblemHttpResult>> AbandonAsync(
        Guid id, JsonBody<AbandonRequest> body, ClaimsPrincipal caller, PlanDesk desk, CancellationToken cancellation)
    {
        if (body.Value is not { Cluster: { Length: > 0 and <= LongestClusterName } cluster })
        {
            throw new InvalidBodyException(new FieldProblem("cluster", "must name the cluster that is lost"));
        }

        return Answer(id, await desk.AbandonAsync(id, cluster, caller.Actor(), Comments.Checked(body.Value.Comment), cancellation));
    }

    private static Results<Ok<PlanResource>, ProblemHttpResult> Answer(Guid id, ActionResult? result) => result switch
    {
        null => Problems.NotFound($"plan {id}"),
        { Refusal: { } refusal } => refusal.IsForbidden ? Problems.Forbidden(refusal.Reason) : Problems.Conflict(refusal.Reason),
        _ => TypedResults.Ok(result.Plan),
    };

    private static PlanningOptions Checked(PlanningOptions? given)
    {
        var options = given ?? new PlanningOptions();
        InvalidBodyException.ThrowIfAny(options.Problems().Select(found => new FieldProblem(found.Option, found.Problem)));
        return options;
    }

    private sealed record PlanQuery(string? State, string? Policy, string? View, string? Cursor, int? Limit);
}
