using System.Security.Claims;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Access;
using Restow.Planner.Api;

namespace Restow.Planner.Plans;

internal static class PlansApi
{
    private const int MaxCommentLength = 2000;

    public static void MapPlans(this IEndpointRouteBuilder api)
    {
        api.MapPost("/plans", RequestPlanAsync).RequireRole(Role.Operator);
        api.MapGet("/plans", ListPlansAsync);
        api.MapGet("/plans/{id:guid}", GetPlanAsync);
        api.MapAction(PlanAction.Approve, Role.Approver);
        api.MapAction(PlanAction.Reject, Role.Approver);
        api.MapAction(PlanAction.Abort, Role.Operator, Role.Approver);
        api.MapAction(PlanAction.Pause, Role.Operator, Role.Approver);
        api.MapAction(PlanAction.Resume, Role.Operator, Role.Approver);
    }

    private static async Task<Accepted<PlanResource>> RequestPlanAsync(JsonBody<PlanningOptions> body, ClaimsPrincipal caller, PlanDesk desk, CancellationToken cancellation)
    {
        var options = body.Value ?? new PlanningOptions();
        if (options.Problems().Select(found => $"{found.Option} {found.Problem}.").ToList() is [_, ..] problems)
        {
            throw new InputException(string.Join(' ', problems));
        }

        var plan = await desk.RequestAsync(options, caller.Actor(), cancellation);
        return TypedResults.Accepted($"/api/v1/plans/{plan.Id}", plan);
    }

    private static async Task<Page<PlanResource>> ListPlansAsync(string? state, Guid? cursor, int? limit, PlanDesk desk, CancellationToken cancellation)
    {
        var size = Paging.Size(limit, byDefault: 20, atMost: 100);
        PlanState[] states = [.. (state ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries).Select(ParseState)];
        return Paging.Cut(await desk.ListAsync(states, cursor, size + 1, cancellation), size, plan => plan.Id.ToString());
    }

    private static async Task<Results<Ok<PlanResource>, ProblemHttpResult>> GetPlanAsync(Guid id, PlanDesk desk, CancellationToken cancellation) =>
        await desk.FindAsync(id, cancellation) is { } plan ? TypedResults.Ok(plan) : NoSuchPlan(id);

    private static void MapAction(this IEndpointRouteBuilder api, PlanAction action, params Role[] roles) =>
        api.MapPost($"/plans/{{id:guid}}/{Spell(action)}", ActAsync(action)).RequireRole(roles);

    private static Delegate ActAsync(PlanAction action) =>
        async Task<Results<Ok<PlanResource>, ProblemHttpResult>> (Guid id, JsonBody<DecisionRequest> body, ClaimsPrincipal caller, PlanDesk desk, CancellationToken cancellation) =>
        {
            var comment = body.Value?.Comment;
            if (comment?.Length > MaxCommentLength)
            {
                throw new InputException($"comment must be at most {MaxCommentLength} characters.");
            }

            return await desk.ActAsync(id, action, caller.Actor(), comment, cancellation) switch
            {
                null => NoSuchPlan(id),
                { Taken: true } result => TypedResults.Ok(result.Plan),
                var result => TypedResults.Problem($"Cannot {Spell(action)} this plan: {WhyNot(action, result.Plan.State)}.", statusCode: StatusCodes.Status409Conflict),
            };
        };

    private static string WhyNot(PlanAction action, PlanState state) => (action, state) switch
    {
        (PlanAction.Abort, PlanState.Approved or PlanState.Running) => "it is already being aborted",
        (PlanAction.Pause, PlanState.Approved or PlanState.Running) => "it is already paused, or being aborted",
        (PlanAction.Resume, PlanState.Approved or PlanState.Running) => "it is not paused",
        _ => $"it is {Spell(state)}",
    };

    private static PlanState ParseState(string text) =>
        Enum.GetValues<PlanState>().Cast<PlanState?>().FirstOrDefault(state => Spell(state!) == text)
        ?? throw new InputException($"state must be one of {string.Join(", ", Enum.GetValues<PlanState>().Select(state => Spell(state)))}.");

    private static string Spell(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    private static ProblemHttpResult NoSuchPlan(Guid id) => TypedResults.Problem($"There is no plan {id}.", statusCode: StatusCodes.Status404NotFound);
}
