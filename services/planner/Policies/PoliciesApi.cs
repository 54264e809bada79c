using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Planner.Plans;
using Restow.Store;
using Restow.Store.Plans;
using Restow.Store.Policies;

namespace Restow.Planner.Policies;

internal static class PoliciesApi
{
    public static void MapPolicies(this IEndpointRouteBuilder api)
    {
        const int Missing = StatusCodes.Status404NotFound;
        var policies = api.MapGroup("/policies").WithTags("Policies");
        policies.MapGet("", ListAsync).Needs(Right.Read, "List the policies, each with its next window");
        policies.MapGet("/{name}", GetAsync).Needs(Right.Read, "Read a policy", Missing);
        policies.MapPut("/{name}", PutAsync).Needs(Right.Administer, "Create or change a policy; version guards against a lost update, and dryRun only checks", StatusCodes.Status409Conflict);
        policies.MapDelete("/{name}", DeleteAsync).Needs(Right.Administer, "Delete a policy; its versions stay", Missing, StatusCodes.Status409Conflict);
        policies.MapGet("/{name}/versions", VersionsAsync).Needs(Right.Read, "Every version of a policy, newest first", Missing);
        policies.MapPost("/{name}/plans", RequestPlanAsync)
            .Needs(
                Right.Request, "Ask for a plan with a policy's scope, options and limits", Missing, StatusCodes.Status429TooManyRequests);
    }

    private static async Task<Page<PolicyResource>> ListAsync(Database database, TimeProvider time, CancellationToken cancellation)
    {
        var records = await database.ReadAsync(db => db.Policies.OrderBy(record => record.Name).ToListAsync(cancellation));
        return new([.. records.Select(record => PolicyBook.Describe(record, time.GetUtcNow()))], Next: null);
    }

    private static async Task<Results<Ok<PolicyResource>, ProblemHttpResult>> GetAsync(string name, Database database, TimeProvider time, CancellationToken cancellation) =>
        await database.ReadAsync(db => db.Policies.SingleOrDefaultAsync(record => record.Name == name, cancellation)) is { } found
            ? TypedResults.Ok(PolicyBook.Describe(found, time.GetUtcNow()))
            : NoSuchPolicy(name);

    private static Task<Results<Ok<PolicyResource>, Created<PolicyResource>, ProblemHttpResult>> PutAsync(
        [AsParameters] PutQuery query, JsonBody<Policy> body, ClaimsPrincipal caller, Database database, CancellationToken cancellation)
    {
        var given = body.Value ?? throw new InputException("The body must be a policy.");
        var policy = given.Name is "" || given.Name == query.Name
            ? given with { Name = query.Name }
            : throw new InvalidBodyException(new FieldProblem("name", "must be the name in the path"));
        InvalidBodyException.ThrowIfAny(PolicyValidator.Problems(policy));
        return database.WriteAsync<Results<Ok<PolicyResource>, Created<PolicyResource>, ProblemHttpResult>>(async change =>
        {
            var current = await change.Db.Policies.FindAsync([policy.Name], cancellation);
            var version = current?.Version ?? 0;
            if (query.Version is { } expected && expected != version)
            {
                return Problems.Conflict($"The policy is at version {version}, not {expected}. Read it again.");
            }

            var record = query.DryRun == true
                ? new PolicyRecord { Name = policy.Name, Policy = policy, Version = version, UpdatedBy = caller.Actor(), UpdatedAt = change.Now }
                : await PolicyBook.SaveAsync(change, policy, caller.Actor(), cancellation);
            var resource = PolicyBook.Describe(record, change.Now);
            return current is null && query.DryRun != true ? TypedResults.Created($"/api/v1/policies/{policy.Name}", resource) : TypedResults.Ok(resource);
        }, cancellation);
    }

    private static Task<Results<NoContent, ProblemHttpResult>> DeleteAsync(string name, ClaimsPrincipal caller, Database database, CancellationToken cancellation) =>
        database.WriteAsync<Results<NoContent, ProblemHttpResult>>(async change =>
        {
            if (await change.Db.Policies.FindAsync([name], cancellation) is not { } record)
            {
                return NoSuchPolicy(name);
            }

            // With its policy gone, a plan that waits for a window would start at once.
            if (await change.Db.Plans.UnderWay().Where(plan => plan.Policy == name)
                .OrderBy(plan => plan.Id).Select(plan => (Guid?)plan.Id).FirstOrDefaultAsync(cancellation) is { } underWay)
            {
                return Problems.Conflict($"Plan {underWay} of this policy is under way. Abort it, or let it end, first.");
            }

            await PolicyBook.DeleteAsync(change, record, caller.Actor(), cancellation);
            return TypedResults.NoContent();
        }, cancellation);

    private static async Task<Results<Ok<Page<PolicyVersion>>, ProblemHttpResult>> VersionsAsync(string name, Database database, CancellationToken cancellation) =>
        await database.ReadAsync(db => db.PolicyVersions.Where(version => version.Name == name).OrderByDescending(version => version.Version)
            .Select(version => new PolicyVersion(version.Version, version.Actor, version.Time, version.Policy)).ToListAsync(cancellation)) is [_, ..] versions
            ? TypedResults.Ok(new Page<PolicyVersion>(versions, Next: null))
            : NoSuchPolicy(name);

    private static async Task<Results<Accepted<PlanResource>, ProblemHttpResult>> RequestPlanAsync(string name, ClaimsPrincipal caller, PlanDesk desk, CancellationToken cancellation) =>
        await desk.RequestUnderAsync(name, caller.Actor(), cancellation) is { } plan ? PlansApi.Accepted(plan) : NoSuchPolicy(name);

    private static ProblemHttpResult NoSuchPolicy(string name) => Problems.NotFound($"policy {name}");

    private sealed record PutQuery(string Name, int? Version, bool? DryRun);
}
