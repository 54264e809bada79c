using System.Net.Http.Json;
using Microsoft.AspNetCore.Http;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Gateway.Console;

/// <summary>The two things that the console's server side asks of the API. It has no credentials of its own.</summary>
internal sealed class PublicApi(HttpClient http)
{
    private static readonly TimeSpan SignInPatience = TimeSpan.FromSeconds(5);

    /// <summary>Where the browser trades its code for a token. Null without OIDC, or while the planner does not answer.</summary>
    public async Task<Uri?> TokenEndpointAsync(CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(SignInPatience);
        try
        {
            var options = await http.GetFromJsonAsync<SignInOptions>("api/sign-in", RestowJson.Options, patience.Token);
            return Uri.TryCreate(options?.Oidc?.TokenEndpoint, UriKind.Absolute, out var endpoint) ? endpoint : null;
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            // The page must still load, to say that the planner is down.
            return null;
        }
    }

    /// <summary>Reads a plan with the caller's token. A refusal goes back as it came.</summary>
    public async Task<IResult> WithPlanAsync(
        Guid id, string token, Func<Plan, PlanResource, IResult> answer, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"api/v1/plans/{id}");
        request.Headers.TryAddWithoutValidation("Authorization", $"Bearer {token}");
        try
        {
            using var response = await http.SendAsync(request, cancellation);
            if (!response.IsSuccessStatusCode)
            {
                return Results.Text(await response.Content.ReadAsStringAsync(cancellation), "application/problem+json", statusCode: (int)response.StatusCode);
            }

            return await response.Content.ReadFromJsonAsync<PlanResource>(RestowJson.Options, cancellation) is { Plan: { } plan } resource
                ? answer(plan, resource)
                : Results.Problem("The plan has not been solved, or its moves are no longer kept.", statusCode: StatusCodes.Status409Conflict);
        }
        catch (HttpRequestException)
        {
            return Results.Problem("The planner does not answer.", statusCode: StatusCodes.Status502BadGateway);
        }
    }
}
