using Microsoft.AspNetCore.Http;

namespace Restow.Hosting.Access;

internal static class BearerToken
{
    public const string Scheme = "Bearer";

    public static string? Of(HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, { Length: > 0 } token]
        && scheme.Equals(Scheme, StringComparison.OrdinalIgnoreCase)
            ? token
            : null;

    public static Task ChallengeAsync(HttpContext context)
    {
        context.Response.Headers.WWWAuthenticate = Scheme;
        var detail = Of(context.Request) is null ? "Send a token in the header Authorization: Bearer." : "The token is not valid.";
        return Results.Problem(detail, statusCode: StatusCodes.Status401Unauthorized).ExecuteAsync(context);
    }
}
